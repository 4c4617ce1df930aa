sipigw_tests(config SOURCES errors_test.cpp links_test.cpp values_test.cpp)
