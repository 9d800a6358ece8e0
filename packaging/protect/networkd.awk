# SPDX-License-Identifier: GPL-2.0
#
# Print the sections of a systemd.network(5) file that set a root qdisc.

function end_section()
{
	if (section in IS_QDISC && parent == "root")
		print section
}

BEGIN {
	split("BFIFO CAKE ControlledDelay DeficitRoundRobinScheduler " \
	      "EnhancedTransmissionSelection FairQueueing FairQueueingControlledDelay " \
	      "FlowQueuePIE GenericRandomEarlyDetection HeavyHitterFilter HierarchyTokenBucket " \
	      "NetworkEmulator PFIFO PFIFOFast PFIFOHeadDrop PIE QuickFairQueueing " \
	      "StochasticFairBlue StochasticFairnessQueueing TokenBucketFilter " \
	      "TrivialLinkEqualizer ClassfulMultiQueueing BandMultiQueueing", names)
	for (i in names)
		IS_QDISC[names[i]]
}

{
	gsub(/[ \t\r]/, "")
}

/^\[.*\]$/ {
	end_section()
	section = substr($0, 2, length($0) - 2)
	parent = "root"
}

/^Parent=/ {
	parent = substr($0, length("Parent=") + 1)
}

END {
	end_section()
}
