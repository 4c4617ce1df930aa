sipigw_tests(bicc SOURCES
  bicc_test.cpp)
