sipigw_tests(mapping LIBRARIES scripted_exchange SOURCES
  causes_test.cpp
  identity_test.cpp
  setup_test.cpp)
