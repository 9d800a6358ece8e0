# SPDX-License-Identifier: GPL-2.0
# released.c is built and run with the plugin's tests, on every CPU that they are.

HOST_TESTS += selftests/abi/described.sh
TEST_PACKAGES += yq python3-jsonschema groff-base
