sipigw_tests(sipmsg
  SOURCES
    body_test.cpp
    corpus_test.cpp
    digest_test.cpp
    glance_test.cpp
    message_test.cpp
    property_test.cpp
    reader_test.cpp
    replies_test.cpp
    slips_test.cpp
    values_test.cpp
  LIBRARIES rapidcheck)
