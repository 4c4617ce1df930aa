sipigw_tests(h248 LIBRARIES rapidcheck SOURCES
  text_codec_test.cpp
  text_robustness_test.cpp
  transaction_layer_test.cpp)
