sipigw_tests(osmocom SOURCES network_test.cpp)
sipigw_kernel_sctp_tests(osmocom)
