sipigw_tests(base SOURCES
  load_shedder_test.cpp pace_test.cpp
  timer_wheel_test.cpp
  values_test.cpp)
