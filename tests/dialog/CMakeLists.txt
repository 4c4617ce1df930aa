sipigw_tests(dialog
  SOURCES
    dialog_test.cpp)
