sipigw_module(dialog USES media sdp sipmsg SOURCES
  dialog.cpp
  media_session.cpp
  preconditions.cpp)
