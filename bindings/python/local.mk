TESTS += bindings/python/tests/package.sh bindings/python/tests/dask.sh
EXTRA_DIST += bench/dask_placement.py bench/python_executor.py bench/python_rounds.py \
	bindings/python/check-pip pyproject.toml \
	bindings/python/COPYING bindings/python/README.md bindings/python/pyproject.toml \
	bindings/python/build_from_root.py bindings/python/setup.py \
	bindings/python/run bindings/python/postprice/py.typed \
	$(srcdir)/bindings/python/postprice/*.py $(srcdir)/bindings/python/postprice/dask/*.py \
	$(srcdir)/bindings/python/demo/*.py $(srcdir)/bindings/python/tests/*.py \
	$(srcdir)/bindings/python/tests/*.sh $(srcdir)/bindings/python/tests/dask_plugin/*.py

run_python = PP_BUILDDIR='$(abs_top_builddir)' PYTHON='$(PYTHON)' $(srcdir)/bindings/python/run

python-benchmark: libpostprice.la
	@$(run_python) $(srcdir)/bench/python_rounds.py

executor-benchmark: libpostprice.la
	@$(run_python) $(srcdir)/bench/python_executor.py

dask-demo: libpostprice.la
	@$(run_python) $(srcdir)/bindings/python/demo/dask_demo.py

dask-benchmark: libpostprice.la
	@$(run_python) $(srcdir)/bench/dask_placement.py
