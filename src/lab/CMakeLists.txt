sipigw_module(lab USES base sdp h248 SOURCES
  media_gateway.cpp
  media_gateway_contexts.cpp
  media_gateway_termination.cpp)
