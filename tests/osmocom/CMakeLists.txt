sipigw_tests(osmocom SOURCES network_test.cpp FILTER -KernelSctp*)
sipigw_kernel_sctp_tests(osmocom)
