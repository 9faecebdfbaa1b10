"""The wire: MessagePack behind a four-byte length, on one loopback port for the engine and one for the vehicle."""

import selectors
import socket
import struct
import threading
from contextlib import suppress

import msgpack

from tests.cosim.slaves.beamng.stand_in.world import World

LOOPBACK = "127.0.0.1"


class StandIn:
    """Serves from a thread of its own.

    ``trouble`` is asked before each request, with the world and the request. It returns nothing, ``"silence"``
    for no reply, or ``"hang up"``.
    """

    def __init__(self, fmu_folder, user, port=0):
        self._engine, self._vehicle = socket.create_server((LOOPBACK, port)), socket.create_server((LOOPBACK, 0))
        self.port = self._engine.getsockname()[1]
        self.world = World(fmu_folder, user, self._vehicle.getsockname()[1])
        self.requests = []
        self.trouble = lambda world, request: None
        self._selector, self._stopping = selectors.DefaultSelector(), threading.Event()
        for listener in (self._engine, self._vehicle):
            self._selector.register(listener, selectors.EVENT_READ)
        self.thread = threading.Thread(target=self._serve, daemon=True)
        self.thread.start()

    def close(self):
        self._stopping.set()
        self.thread.join()
        for key in list(self._selector.get_map().values()):
            key.fileobj.close()
        self._selector.close()

    def _serve(self):
        while not self._stopping.is_set():
            for key, _ in self._selector.select(0.02):
                if not key.data:
                    client, _ = key.fileobj.accept()
                    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    self._selector.register(client, selectors.EVENT_READ, key.fileobj)
                    continue
                with suppress(OSError, struct.error):
                    if self._answer(key.fileobj, is_vehicle=key.data is self._vehicle):
                        continue
                self._selector.unregister(key.fileobj)
                key.fileobj.close()

    def _answer(self, client, is_vehicle):
        """Whether the connection stays open."""
        (length,) = struct.unpack("!I", client.recv(4, socket.MSG_WAITALL))
        request = msgpack.unpackb(client.recv(length, socket.MSG_WAITALL))
        kind = request["type"]
        self.requests.append(kind)
        if trouble := self.trouble(self.world, request):
            return trouble == "silence"
        try:
            assert kind == "Hello" or is_vehicle == kind.endswith("VE"), "sent to the wrong socket"
            reply = getattr(self.world, kind)(request)
        except Exception as error:
            reply = {"bngError": f"{kind}: {error!r}"}
        packed = msgpack.packb(({"type": reply} if isinstance(reply, str) else reply) | {"_id": request["_id"]})
        client.sendall(struct.pack("!I", len(packed)) + packed)
        return True
