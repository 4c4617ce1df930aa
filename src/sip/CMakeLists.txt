sipigw_module(sip
  SOURCES
    transaction/admission.cpp
    transaction/client.cpp
    transaction/client_responses.cpp
    transaction/derived_messages.cpp
    transaction/incoming.cpp
    transaction/invite_memory.cpp
    transaction/itinerary.cpp
    transaction/server.cpp
    transaction/transactions.cpp
    transaction/wire.cpp
    transport/connection.cpp
    transport/connections.cpp
    transport/host_addresses.cpp
    transport/link.cpp
    transport/sockets.cpp
    transport/stream_framing.cpp
    stack.cpp
    edge.cpp
  USES net sipmsg
  LIBRARIES Threads::Threads)
