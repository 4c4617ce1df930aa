sipigw_tests(dialog SOURCES
  dialog_test.cpp
  media_session_test.cpp)
