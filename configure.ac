AC_INIT([libpostprice], [1.0.0])
AC_CONFIG_SRCDIR([include/postprice.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_USE_SYSTEM_EXTENSIONS
AC_SYS_LARGEFILE
AM_PROG_AR
LT_INIT

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
PP_CFLAGS="-std=c11 -ffp-contract=off -Wall -Wextra -Wpedantic -Wshadow -Wstrict-prototypes"
PP_CFLAGS="$PP_CFLAGS -Wmissing-prototypes -Wvla -Wformat=2"
AS_IF([test "$enable_werror" = yes], [PP_CFLAGS="$PP_CFLAGS -Werror"])
AC_SUBST([PP_CFLAGS])

PKG_CHECK_MODULES([ZLIB], [zlib])
PKG_CHECK_MODULES([JANSSON], [jansson])
AC_SUBST([CSV_LIBS], [-lcsv])
PKG_CHECK_MODULES([CHECK], [check])
PKG_CHECK_MODULES([GMP], [gmp])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
