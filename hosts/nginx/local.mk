# The nginx module. No target of the ordinary build needs it, or nginx.
NGINX_SOURCE = /usr/share/nginx/src
RACES = throughput routes one-route crawler deadline serial sharing gunicorn estimates proxies faults
nginx_module = ngx_http_upstream_postprice_module.so
nginx_tree = hosts/nginx/tree
nginx_python = POSTPRICE_NGINX_MODULE='$(abs_builddir)/modules/$(nginx_module)' \
	PYTHONPATH='$(abs_srcdir)/hosts/nginx/bench' $(PYTHON) -B

EXTRA_DIST += hosts/nginx/config hosts/nginx/configure-nginx hosts/nginx/exports.map \
	$(srcdir)/hosts/nginx/*.[ch] $(srcdir)/hosts/nginx/bench/*.py \
	$(srcdir)/hosts/nginx/tests/*.py $(srcdir)/hosts/nginx/tests/*.c

# The library's position-independent objects, so that the module is one file.
hosts/nginx/libpic.la: $(libpostprice_la_OBJECTS)
	@$(MKDIR_P) hosts/nginx
	$(AM_V_CCLD)$(LINK) $(libpostprice_la_OBJECTS)

# nginx's makefile lists the module's files, so it depends on their folder too.
$(nginx_tree)/objs/Makefile: hosts/nginx/config hosts/nginx/configure-nginx $(srcdir)/hosts/nginx
	$(AM_V_GEN)CC='$(CC)' CPPFLAGS='$(CPPFLAGS)' CFLAGS='$(CFLAGS)' LDFLAGS='$(LDFLAGS)' \
	    POSTPRICE_LIBS='$(abs_builddir)/hosts/nginx/.libs/libpic.a' \
	    $(srcdir)/hosts/nginx/configure-nginx '$(NGINX_SOURCE)' $(nginx_tree)

# nginx's makefile cannot tell that the library has changed, so the module is always linked anew.
nginx-module: $(nginx_tree)/objs/Makefile hosts/nginx/libpic.la
	$(AM_V_at)rm -f $(nginx_tree)/objs/$(nginx_module)
	$(AM_V_at)$(MAKE) -s -C $(nginx_tree) -f objs/Makefile modules
	$(AM_V_at)$(MKDIR_P) modules
	$(AM_V_at)mv $(nginx_tree)/objs/$(nginx_module) modules

nginx-check: nginx-module
	$(nginx_python) -m pytest -q -rs -p no:cacheprovider $(srcdir)/hosts/nginx/tests $(ARGS)

nginx-demo: nginx-module
	$(nginx_python) -m race routes --seconds 40 --seeds 1

nginx-benchmark: nginx-module
	$(nginx_python) -m race $(RACES) $(ARGS)

clean-local: clean-nginx
clean-nginx:
	rm -rf $(nginx_tree) hosts/nginx/libpic.la hosts/nginx/.libs modules
