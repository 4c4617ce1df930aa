sipigw_tests(mapping LIBRARIES scripted_exchange SOURCES
  caller_details_test.cpp
  causes_test.cpp
  identity_test.cpp
  routing_data_test.cpp
  setup_test.cpp)
