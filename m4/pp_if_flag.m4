dnl PP_IF_FLAG(FLAG, ACTION)
dnl Runs ACTION if a program compiles and links with FLAG, without a warning.
AC_DEFUN([PP_IF_FLAG], [
    AC_MSG_CHECKING([whether $CC accepts $1])
    pp_saved_CFLAGS=$CFLAGS
    CFLAGS="$CFLAGS -Werror $1"
    AC_LINK_IFELSE([AC_LANG_SOURCE([[int main(void) { return 0; }]])],
        [pp_accepted=yes], [pp_accepted=no])
    CFLAGS=$pp_saved_CFLAGS
    AC_MSG_RESULT([$pp_accepted])
    AS_IF([test "$pp_accepted" = yes], [$2])
])
