dist_doc_DATA = $(srcdir)/doc/*.md

imagesdir = $(docdir)/images
dist_images_DATA = $(srcdir)/doc/images/*.png

examplesdir = $(docdir)/examples
dist_examples_DATA = $(srcdir)/doc/examples/*.*

# The header decides which pages there are, so they cannot be listed in man_MANS.
reference_pages = doc/man
EXTRA_DIST += doc/manpages.awk
CLEANFILES += $(reference_pages)/*.[37] $(reference_pages)/stamp

$(reference_pages)/stamp: include/postprice.h doc/manpages.awk Makefile
	$(AM_V_GEN)rm -rf $(reference_pages) && $(MKDIR_P) $(reference_pages)
	$(AM_V_at)$(AWK) -v dir=$(reference_pages) -v version=$(PACKAGE_VERSION) \
	    -f $(srcdir)/doc/manpages.awk $(srcdir)/include/postprice.h
	$(AM_V_at)touch $@

all-local: $(reference_pages)/stamp

install-data-local: $(reference_pages)/stamp
	$(MKDIR_P) '$(DESTDIR)$(mandir)/man3' '$(DESTDIR)$(mandir)/man7'
	$(INSTALL_DATA) $(reference_pages)/*.3 '$(DESTDIR)$(mandir)/man3'
	$(INSTALL_DATA) $(reference_pages)/*.7 '$(DESTDIR)$(mandir)/man7'

uninstall-local: $(reference_pages)/stamp
	cd $(reference_pages) && for page in *.[37]; do \
	    rm -f '$(DESTDIR)$(mandir)'/man$${page##*.}/$$page || exit; \
	done
