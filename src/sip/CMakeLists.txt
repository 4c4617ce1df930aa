pkg_check_modules(SOFIA_SIP REQUIRED IMPORTED_TARGET GLOBAL sofia-sip-ua)

sipigw_module(sip
  SOURCES
    agent.cpp
    client_transactions.cpp
    connection_limits.cpp
    conversion.cpp
    derived_messages.cpp
    edge.cpp
    flood_screen.cpp
    invite_memory.cpp
    lane.cpp
    listeners.cpp
    non_invite_transactions.cpp
    nta_clients.cpp
    parser.cpp
    request_gate.cpp
    server_transactions.cpp
    sip_thread.cpp
    socket_backlog.cpp
    sofia.cpp
    stream_framing.cpp
    tls_clients.cpp
    tls_connections.cpp
    tls_servers.cpp
    tls_thread.cpp
    wire_tap.cpp
  USES net sipmsg
  LIBRARIES PkgConfig::SOFIA_SIP Threads::Threads)
