sipigw_tests(ops SOURCES control_test.cpp log_sink_test.cpp)
