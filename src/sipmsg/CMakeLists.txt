sipigw_module(sipmsg
  SOURCES
    body.cpp
    codes.cpp
    headers.cpp
    message.cpp
    parameters.cpp
    syntax.cpp
    transport_address.cpp
    uri.cpp
    values.cpp
  USES base)
