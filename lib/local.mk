include_HEADERS = include/postprice.h
