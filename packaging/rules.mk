# SPDX-License-Identifier: GPL-2.0
#
# Documentation/install.rst lists the variables. make hands those that the user
# sets to the scripts, whose defaults are in packaging/lib.sh.

HOST_TESTS	+= packaging/tests/destdir.sh packaging/tests/settings.sh
VM_TESTS	+= $(addprefix packaging/tests/,protect.sh protect-beside.sh protect-faults.sh \
		   status.sh sqm.sh)
TEST_PACKAGES	+= nftables tcpdump
SOAK_TARGETS	+= soak-protect

.PHONY: install uninstall deb test-install soak-protect compare-router

install: ## Install the module, the tc plugin, the tools and the man pages (PREFIX, DESTDIR)
	@packaging/install

uninstall: ## Remove what install put in place
	@packaging/uninstall

deb: ## Build Debian packages in build/deb
	@packaging/build-deb

test-install: $(BUILD)/choke-experiment ## Install, boot and remove, in a throwaway machine
	packaging/tests/machines.sh

soak-protect: test-programs ## Run all of choke-protect's tests, and make each of its steps go wrong in turn
	@$(RUN_TESTS) --env PROTECT_LONG=1 --vm packaging/tests/protect.sh \
		packaging/tests/protect-beside.sh packaging/tests/protect-faults.sh

compare-router: ## Run iperf3 and irtt through choke-protect and through cake
	@tools/dev/need iperf3 irtt jq nftables
	@tools/vm/run --timeout 7200 packaging/tests/beside-cake
