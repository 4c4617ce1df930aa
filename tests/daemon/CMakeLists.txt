sipigw_tests(daemon SOURCES dns_locator_test.cpp monitoring_test.cpp node_test.cpp
  peer_names_test.cpp recorded_calls_test.cpp reports_test.cpp)
target_include_directories(daemon_tests PRIVATE ${PROJECT_SOURCE_DIR}/src)
