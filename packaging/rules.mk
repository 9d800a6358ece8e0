# SPDX-License-Identifier: GPL-2.0
#
# Documentation/install.rst lists the variables. make hands those that the user
# sets to the scripts, whose defaults are in packaging/lib.sh.

HOST_TESTS	+= packaging/tests/destdir.sh packaging/tests/settings.sh packaging/tests/under-attack.sh
HOST_TESTS	+= packaging/tests/words.sh
VM_TESTS	+= $(addprefix packaging/tests/,protect.sh protect-beside.sh protect-faults.sh \
		   protect-cake.sh manual.sh status.sh sqm.sh watch.sh filters.sh)
TEST_PACKAGES	+= nftables tcpdump
SUITES		+= install
SOAK_PARTS	+= protect

.PHONY: install uninstall deb

install: ## Install the module, the tc plugin, the tools and the man pages (PREFIX, DESTDIR)
	@packaging/install

uninstall: ## Remove what install put in place
	@packaging/uninstall

deb: ## Build Debian packages in build/deb
	@packaging/build-deb

suite-install: $(BUILD)/choke-experiment
	packaging/tests/machines.sh

# This also makes each of choke-protect's steps go wrong in turn.
soak-protect: test-programs
	@$(RUN_TESTS) --timeout 7200 --env PROTECT_LONG=1 --vm packaging/tests/protect.sh \
		packaging/tests/protect-beside.sh packaging/tests/protect-faults.sh \
		packaging/tests/protect-cake.sh
