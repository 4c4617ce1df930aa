sipigw_tests(lab SOURCES
  media_gateway_test.cpp)
