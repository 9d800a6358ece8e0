# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2016,SC2034,SC2154 # see undo, in choke-protect
#
# The saved settings of $dev, and the unit that applies them.

SETTINGS=/etc/choke-protect

# The settings speak of the devices that the init system sees, and no others.
in_init_namespace()
{
	[ ! -r /proc/1/ns/net ] || [ "$(readlink /proc/1/ns/net)" = "$(readlink /proc/self/ns/net)" ]
}

# Without udev, as in a container, systemd sees no devices.
has_systemd()
{
	[ -d /run/systemd/system ] && [ -e /run/udev/control ]
}

# There is none if we run from a clone that is not installed.
has_unit()
{
	systemctl --no-legend list-unit-files choke-protect@.service 2>/dev/null | grep -q .
}

unit()
{
	systemd-escape --template=choke-protect@.service -- "$1"
}

# What editors, people and package managers leave beside a file.
is_backup()
{
	case $1 in
	*~ | \#*\# | *.dpkg-* | *.ucf-* | *.rpm[nos]* | *.pac[ns]* | *[.-]opkg* | *.apk-new) ;;
	*.bak | *.BAK | *.backup | *.old | *.orig | *.rej | *.save | *.save.[0-9] | *.tmp) ;;
	*.swp | *.disabled | *[[:space:]]*) ;;
	*) return 1 ;;
	esac
	! read_link "$1"
}

saved_files()
(
	set +f
	for file in "$SETTINGS"/*; do
		[ ! -f "$file" ] || printf '%s\n' "${file##*/}"
	done
)

saved_devices()
{
	saved_files | while IFS= read -r name; do
		is_backup "$name" || printf '%s\n' "${name%%:*}"
	done | sort -u
}

# Sets files to the names of $dev's. The first release saved "wan:" as typed.
find_settings()
{
	files=$(saved_files | while IFS= read -r name; do
		case $name in
		"$dev") printf '%s\n' "$name" ;;
		"$dev":*) is_backup "$name" || printf '%s\n' "$name" ;;
		esac
	done)
	[ -n "$files" ]
}

# as_utf8 FILE: some Windows editors save UTF-16.
as_utf8()
{
	case $(od -An -tx1 -N2 "$1") in
	*"ff fe" | *"fe ff")	iconv -f UTF-16 -t UTF-8 "$1" ;;
	*)			tr -d '\000\032' <"$1" ;;
	esac
}

# Sets saved to the file's words, each after a space.
read_settings()
{
	find_settings || return
	# shellcheck disable=SC2086 # a list of names
	set -- $files
	saved=$(as_utf8 "$SETTINGS/$1") || die "cannot read $SETTINGS/$1"
	saved=$(printf '%s\n' "$saved" | tr '\r' '\n' | awk '{
		sub(/#.*/, "")
		sub(/\\[ \t]*$/, "")
		gsub(/\357\273\277|\342\200[\213\234\235]|["\047]/, "")
		gsub(/\342\200\257|\302\240|\240|\f|\v/, " ")
		for (i = 1; i <= NF; i++)
			printf " %s", $i
	}')
}

# The old file stays, under a hidden name, until finish_saving.
save_settings()
{
	file=$SETTINGS/$dev new_file=$SETTINGS/.new.$$ old_file=$SETTINGS/.old.$$
	[ -d $SETTINGS ] || undo 'rmdir $SETTINGS'
	undo 'rm -f "$new_file" "$old_file"'
	error=$({ mkdir -p $SETTINGS && printf '%s\n' "$words" >"$new_file"; } 2>&1) ||
		die "cannot save the settings in $SETTINGS: ${error##*: }"
	if [ -e "$file" ] || [ -L "$file" ]; then
		step cp -Pp "$file" "$old_file"
		undo 'mv -f "$old_file" "$file"'
	else
		undo 'rm -f "$file"'
	fi
	step mv -f "$new_file" "$file"
}

enable_unit()
{
	systemctl --quiet is-enabled "$(unit "$dev")" 2>/dev/null ||
		undo 'systemctl --quiet disable "$(unit "$dev")"'
	step systemctl --quiet enable "$(unit "$dev")"
}

finish_saving()
{
	rm -f "$old_file"
	find_settings
	for name in $files; do
		[ "$name" = "$dev" ] || forget "$name"
	done
	if has_systemd && has_unit; then
		systemctl --quiet start "$(unit "$dev")" ||
			say "warning: $(unit "$dev") did not start, so it may fail at boot too"
	fi
}

# forget NAME
forget()
{
	if has_unit && has_systemd; then
		step systemctl --quiet disable "$(unit "$1")"
		# Stopping the unit of a stray name would strip the real device.
		[ "$1" != "$dev" ] || systemctl --quiet stop "$(unit "$1")" 2>/dev/null || true
		systemctl --quiet reset-failed "$(unit "$1")" 2>/dev/null || true
	elif has_unit; then
		step systemctl --quiet disable "$(unit "$1")"
	fi
	step rm "$SETTINGS/$1"
}

forget_settings()
{
	for name in $files; do
		forget "$name"
	done
	rmdir $SETTINGS 2>/dev/null || true
}
