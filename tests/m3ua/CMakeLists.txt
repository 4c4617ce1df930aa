sipigw_tests(m3ua LIBRARIES rapidcheck SOURCES
  application_server_test.cpp
  codec_property_test.cpp
  codec_test.cpp
  examples.cpp
  ipsp_test.cpp
  redundancy_test.cpp
  signalling_gateway_test.cpp)
