# SPDX-License-Identifier: GPL-2.0

SPHINX		?= sphinx-build
SPHINX_SETTINGS	:= -C -D project=sch_choke_family -D highlight_language=none -D smartquotes=0 \
		   -D html_title=sch_choke_family -D html_show_copyright=0

.PHONY: html

# -E, because Sphinx does not repeat the warnings of a page that it has cached.
html: ## Build the manual in build/html; a warning is an error
	@command -v $(SPHINX) >/dev/null || tools/dev/need python3-sphinx
	$(SPHINX) -q -E -n -W --keep-going $(SPHINX_SETTINGS) -d $(BUILD)/doctrees \
		Documentation $(BUILD)/html
