sipigw_tests(sdp LIBRARIES rapidcheck SOURCES
  sdp_test.cpp)
