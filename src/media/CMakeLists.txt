sipigw_module(media USES base sdp h248 SOURCES
  association.cpp
  bearers.cpp
  bearers_continuity.cpp
  bearers_ending.cpp
  cleaner.cpp
  continuity_orders.cpp
  gateway.cpp
  replies.cpp
  requests.cpp)
