sipigw_tests(store SOURCES
blocked_circuits_test.cpp
  state_store_test.cpp)
