# SPDX-License-Identifier: GPL-2.0
#
# From sorted "FILE LINE COUNT" records, several for a line, print a table of
# files and write the lines that never ran to the file that "missed" names.

function print_row(name, ran, all)
{
	printf "%-32s %5d of %5d lines  %5.1f%%\n", name, ran, all, 100 * ran / all
}

function report_file(file,    number, text, ran, all)
{
	while ((getline text <(top "/" file)) > 0) {
		if (!((file, ++number) in count))
			continue
		all++
		if (count[file, number])
			ran++
		else
			print file ":" number ":" text >missed
	}
	print_row(file, ran, all)
	total_ran += ran
	total += all
}

$1 != files[file_count] { files[++file_count] = $1 }
{ count[$1, $2] += $3 }

END {
	printf "" >missed
	for (i = 1; i <= file_count; i++)
		report_file(files[i])
	if (!total)
		exit 1
	print_row("total", total_ran, total)
	exit 100 * total_ran < required * total
}
