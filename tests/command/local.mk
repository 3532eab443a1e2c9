TESTS += tests/command/command.sh
EXTRA_DIST += tests/command/command.sh \
	tests/command/support.py \
	tests/command/test_compare.py \
	tests/command/test_files.py \
	tests/command/test_memory.py \
	tests/command/test_moves.py \
	tests/command/test_named_streams.py \
	tests/command/test_page.py \
	tests/command/test_pooled.py \
	tests/command/test_rates.py \
	tests/command/test_reading.py \
	tests/command/test_run.py \
	tests/command/test_size_error.py \
	tests/command/test_time.py \
	tests/command/test_usage.py \
	tests/command/test_verdict.py \
	tests/command/test_verify.py

check_PROGRAMS += tests/command/peeking_host
tests_command_peeking_host_LDADD = libpostprice.la
