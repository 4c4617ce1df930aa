sipigw_tests(isup LIBRARIES rapidcheck SOURCES
  codec_test.cpp
  message_test.cpp
  parameter_test.cpp
  property_test.cpp)
# For the list of every typed parameter.
target_include_directories(isup_tests PRIVATE ${PROJECT_SOURCE_DIR}/src)
