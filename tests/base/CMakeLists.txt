sipigw_tests(base SOURCES
  timer_wheel_test.cpp
  values_test.cpp)
