find_package(OpenSSL 3 REQUIRED)

sipigw_tests(sip
  SOURCES
    bad_input_test.cpp
    certificate.cpp
    client_test.cpp
    connection_test.cpp
    edge_test.cpp
    flood_test.cpp
    layer_fixture.cpp
    listener_test.cpp
    next_hop_test.cpp
    server_test.cpp
    sip_fixture.cpp
    socket_peer.cpp
    sockets_test.cpp
    timer_test.cpp
    virtual_network.cpp
  LIBRARIES OpenSSL::Crypto
  FILTER -Virtual/*:Sockets/*:KernelSctp*)

# Starting a process takes longer than most cases do, so the cases of one medium share one.
add_test(NAME sip/virtual COMMAND sip_tests --gtest_brief=1 --gtest_filter=Virtual/*)
set_tests_properties(sip/virtual PROPERTIES LABELS unit)
foreach(transport IN ITEMS udp tcp tls sctp_udp)
  add_test(NAME sip/sockets/${transport}
    COMMAND sip_tests --gtest_brief=1 --gtest_filter=Sockets/*/${transport})
  set_tests_properties(sip/sockets/${transport} PROPERTIES LABELS unit)
endforeach()
sipigw_kernel_sctp_tests(sip)
