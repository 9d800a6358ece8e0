# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2016,SC2034,SC2154 # see undo, in choke-protect
#
# The saved settings of $dev, and the unit that applies them.

SETTINGS=/etc/choke-protect
NEW_FILE=$SETTINGS/.new
OLD_FILE=$SETTINGS/.old

# The settings speak of the devices that the init system sees, and no others.
in_init_namespace()
{
	# shellcheck disable=SC3013 # in POSIX since 2024, and long before in dash and BusyBox
	[ ! -r /proc/1/ns/net ] || [ /proc/1/ns/net -ef /proc/self/ns/net ]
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

# In another network namespace nothing is saved, but a request still needs the
# one before it. This prints where that is noted.
note_file()
{
	printf %s "$RUN/$(readlink /proc/self/ns/net)$dev"
}

note_request()
{
	printf '%s\n' "$words" >"$(note_file)"
}

# After refuse_foreign_root: sets saved to what a request changes, or fails. A
# note without our qdisc is of a device or a namespace that has gone.
read_earlier_request()
{
	if in_init_namespace; then
		read_settings
	else
		is_ours "$old_root" && saved=$(cat "$(note_file)" 2>/dev/null)
	fi
}

remove_temporary_files()
{
	[ ! -d $SETTINGS ] || rm -f $NEW_FILE $OLD_FILE 2>/dev/null || true
}

# The old file stays, under a hidden name, until finish_saving.
save_settings()
{
	file=$SETTINGS/$dev
	[ -d $SETTINGS ] || undo '[ ! -d $SETTINGS ] || rmdir $SETTINGS'
	undo remove_temporary_files
	error=$({ mkdir -p $SETTINGS && printf '%s\n' "$words" >$NEW_FILE; } 2>&1) ||
		die "cannot save the settings in $SETTINGS: ${error##*: }"
	if [ -e "$file" ] || [ -L "$file" ]; then
		step cp -Pp "$file" $OLD_FILE
		undo 'mv -f $OLD_FILE "$file"'
	else
		undo 'rm -f "$file"'
	fi
	step mv -f $NEW_FILE "$file"
}

enable_unit()
{
	systemctl --quiet is-enabled "$(unit "$dev")" 2>/dev/null ||
		undo 'systemctl --quiet disable "$(unit "$dev")"'
	step systemctl --quiet enable "$(unit "$dev")"
}

finish_saving()
{
	remove_temporary_files
	find_settings
	for name in $files; do
		[ "$name" = "$dev" ] || forget "$name"
	done
}

start_unit()
{
	systemctl --quiet start "$(unit "$dev")" ||
		say "warning: $(unit "$dev") did not start, so it may fail at boot too"
}

stop_unit()
{
	! has_systemd || systemctl --quiet stop "$(unit "$dev")" 2>/dev/null || true
}

# forget NAME. The unit goes last and comes first, so that a killed run never
# leaves settings that no boot would apply.
forget()
{
	step rm -f "$SETTINGS/$1"
	has_unit || return 0
	step systemctl --quiet disable "$(unit "$1")"
	! has_systemd || systemctl --quiet reset-failed "$(unit "$1")" 2>/dev/null || true
}

forget_settings()
{
	for name in ${files:-"$dev"}; do
		forget "$name"
	done
	rmdir $SETTINGS 2>/dev/null || true
}
