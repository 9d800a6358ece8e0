# SPDX-License-Identifier: GPL-2.0
#
# Documentation/install.rst lists the variables. make hands those that the user
# sets to the scripts, whose defaults are in packaging/lib.sh.

HOST_TESTS	+= packaging/tests/destdir.sh
VM_TESTS	+= packaging/tests/protect.sh

.PHONY: install uninstall deb test-install

install: ## Install the module, the tc plugin, the tools and the man pages (PREFIX, DESTDIR)
	@packaging/install

uninstall: ## Remove what install put in place
	@packaging/uninstall

deb: ## Build Debian packages in build/deb
	@packaging/build-deb

test-install: $(BUILD)/choke-experiment ## Install, boot and remove, in a throwaway machine
	packaging/tests/machines.sh
