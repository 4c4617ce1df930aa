pkg_check_modules(SOFIA_SIP REQUIRED IMPORTED_TARGET GLOBAL sofia-sip-ua)

sipigw_module(sip
  SOURCES
    agent.cpp
    client_transactions.cpp
    conversion.cpp
    derived_messages.cpp
    edge.cpp
    listeners.cpp
    non_invite_transactions.cpp
    parser.cpp
    server_transactions.cpp
    sip_thread.cpp
    sofia.cpp
  USES sipmsg
  LIBRARIES PkgConfig::SOFIA_SIP Threads::Threads)
