sipigw_module(media USES base sdp h248 SOURCES
  association.cpp
  auditor.cpp
  bearer.cpp
  bearers.cpp
  bearers_continuity.cpp
  bearers_ending.cpp
  bearers_news.cpp
  circuit_command.cpp
  circuit_services.cpp
  cleaner.cpp
  continuity_orders.cpp
  gateway.cpp
  ip_command.cpp
  load.cpp
  network_command.cpp
  replies.cpp
  requests.cpp)
