sipigw_module(dialog
  SOURCES
    dialog.cpp
  USES sipmsg)
