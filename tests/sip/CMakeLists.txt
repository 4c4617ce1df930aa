sipigw_tests(sip
  SOURCES
    bad_input_test.cpp
    client_test.cpp
    edge_fixture.cpp
    edge_test.cpp
    flood_test.cpp
    raw_peer.cpp
    server_test.cpp
  LIBRARIES PkgConfig::SOFIA_SIP)
