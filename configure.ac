AC_PREREQ([2.71])
AC_INIT([libpostprice], [1.3.0])
AC_CONFIG_SRCDIR([include/postprice.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AM_INIT_AUTOMAKE([foreign no-define subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

dnl libtool's current:revision:age. current - age is the 1 of libpostprice.so.1; see doc/abi.md.
version_info=4:0:3

AC_PROG_CC
AC_PROG_AWK
AC_USE_SYSTEM_EXTENSIONS
AC_SYS_LARGEFILE
AM_PROG_AR
LT_INIT
PKG_PROG_PKG_CONFIG([0.22], [:])
PKG_INSTALLDIR

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
AC_ARG_ENABLE([assertions],
    [AS_HELP_STRING([--enable-assertions],
        [for tests only: make the library abort when one of its invariants fails])])
AC_ARG_ENABLE([tools],
    [AS_HELP_STRING([--disable-tools], [build the library alone, which needs only a compiler])],
    [], [enable_tools=yes])

dnl Snapshots and journals move between machines, so each operation must round once, to a double.
PP_CFLAGS="-std=c11 -ffp-contract=off"
AS_CASE([$host_cpu], [i?86], [PP_CFLAGS="$PP_CFLAGS -msse2 -mfpmath=sse"])
PP_CFLAGS="$PP_CFLAGS -Wall -Wextra -Wpedantic -Wshadow -Wstrict-prototypes"
PP_CFLAGS="$PP_CFLAGS -Wmissing-prototypes -Wvla -Wformat=2"
AS_IF([test "$enable_werror" = yes], [PP_CFLAGS="$PP_CFLAGS -Werror"])
AS_IF([test "$enable_assertions" = yes], [PP_CFLAGS="$PP_CFLAGS -DPP_ASSERTIONS"])
AC_SUBST([PP_CFLAGS])

AC_SUBST([PP_LIB_CFLAGS], [-fvisibility=hidden])
PP_IF_FLAG([-fno-semantic-interposition],
    [PP_LIB_CFLAGS="$PP_LIB_CFLAGS -fno-semantic-interposition"])
AC_SUBST([PP_LIB_LDFLAGS], ["-version-info $version_info -no-undefined"])
echo 'PROBE { global: main; };' >conftest.map
PP_IF_FLAG([-Wl,--version-script=conftest.map],
    [PP_LIB_LDFLAGS="$PP_LIB_LDFLAGS -Wl,--version-script=\$(srcdir)/lib/abi/postprice.map"])

AS_IF([test "$enable_tools" != no], [
    missing=
    PKG_CHECK_MODULES([ZLIB], [zlib], [], [missing="$missing zlib1g-dev"])
    PKG_CHECK_MODULES([JANSSON], [jansson], [], [missing="$missing libjansson-dev"])
    AC_CHECK_LIB([csv], [csv_parse], [CSV_LIBS=-lcsv], [missing="$missing libcsv-dev"])
    AS_IF([test -z "$PKG_CONFIG"], [missing=" pkg-config$missing"])
    AS_IF([test -n "$missing"], [AC_MSG_ERROR([the postprice command needs (by Debian's names):$missing
Install these, or build the library alone with --disable-tools.])])
])
AC_SUBST([CSV_LIBS])
AM_CONDITIONAL([BUILD_TOOLS], [test "$enable_tools" != no])

build_tests=yes
PKG_CHECK_MODULES([CHECK], [check], [], [build_tests=no])
PKG_CHECK_MODULES([GMP], [gmp], [], [build_tests=no])
AM_CONDITIONAL([BUILD_TESTS], [test "$build_tests" = yes])

dnl The system's Python comes first, as it is the one that sees the system's pytest and Dask.
AC_ARG_VAR([PYTHON], [the Python that runs the tests])
AC_PATH_PROG([PYTHON], [python3], [python3], [/usr/bin$PATH_SEPARATOR$PATH])

AC_CONFIG_FILES([Makefile postprice.pc])
AC_OUTPUT
AC_MSG_NOTICE([postprice command: $enable_tools; tests: $build_tests])
