sipigw_tests(net SOURCES
  event_loop_test.cpp
  m3ua_transport_test.cpp
  osmo_stp_test.cpp
  sockets_test.cpp)

# These tests skip themselves on a kernel without SCTP; this runs them on one that has it.
# AddressSanitizer cannot map its shadow memory in User-Mode Linux.
string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
if(NOT "${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${build_type}}" MATCHES "-fsanitize")
  add_test(NAME net/kernel_sctp
    COMMAND ${PROJECT_SOURCE_DIR}/tests/support/kernel-sctp
      $<TARGET_FILE:net_tests> --gtest_filter=KernelSctp*)
  set_tests_properties(net/kernel_sctp PROPERTIES
    SKIP_RETURN_CODE 77 FAIL_REGULAR_EXPRESSION "kernel has no SCTP")
endif()
