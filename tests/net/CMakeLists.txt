sipigw_tests(net SOURCES
  event_loop_test.cpp
  m3ua_transport_test.cpp
  osmo_stp_test.cpp
  sockets_test.cpp
  FILTER -KernelSctp*)

# AddressSanitizer cannot map its shadow memory in User-Mode Linux.
string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
if(NOT "${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${build_type}}" MATCHES "-fsanitize")
  set(SIPIGW_KERNEL_SCTP ${PROJECT_SOURCE_DIR}/tests/support/kernel-sctp)
endif()
set(SIPIGW_KERNEL_SCTP ${SIPIGW_KERNEL_SCTP} PARENT_SCOPE)

# Tests named KernelSctp* are left out of ctest's list; this runs them on a kernel that has SCTP.
function(sipigw_kernel_sctp_tests module)
  if(SIPIGW_KERNEL_SCTP)
    add_test(NAME ${module}/kernel_sctp
      COMMAND ${SIPIGW_KERNEL_SCTP} $<TARGET_FILE:${module}_tests> --gtest_filter=KernelSctp*)
    set_tests_properties(${module}/kernel_sctp PROPERTIES
      SKIP_RETURN_CODE 77 FAIL_REGULAR_EXPRESSION "kernel has no SCTP")
  endif()
endfunction()

sipigw_kernel_sctp_tests(net)
