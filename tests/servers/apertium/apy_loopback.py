"""APy has no option for its address, so this binds it to loopback."""

import importlib

import tornado.tcpserver as t

bind = t.TCPServer.bind
t.TCPServer.bind = lambda self, port, *a, **k: bind(self, port, "127.0.0.1")
importlib.import_module("apertium_apy.apy").main()
