"""A real SMTP server on loopback, which can be told to misbehave."""

import socket
from contextlib import contextmanager
from email import message_from_bytes, policy
from unittest.mock import patch

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import SMTP

#: In place of a reply: close the connection.
HANG_UP = object()


class PostOffice:
    def __init__(self):
        self.clear()

    def clear(self):
        #: What it has accepted, or taken without answering.
        self.envelopes = []
        #: Replies by (command, recipient), each used once; QUIT has no recipient.
        self.faults = {}

    @property
    def mails(self):
        parse = message_from_bytes
        return [parse(e.content, policy=policy.default) for e in self.envelopes]

    @property
    def recipients(self):
        return sorted(a.split("@")[0] for e in self.envelopes for a in e.rcpt_tos)

    def _reply(self, server, usual, *key):
        reply = self.faults.pop(key, usual)
        if reply is HANG_UP:
            server.transport.abort()
            return "421 Gone"
        return reply

    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos.append(address)
        return self._reply(server, "250 OK", "RCPT", address.split("@")[0])

    async def handle_DATA(self, server, session, envelope):
        key = "DATA", envelope.rcpt_tos[0].split("@")[0]
        if self.faults.get(key, HANG_UP) is HANG_UP:
            self.envelopes.append(envelope)
        return self._reply(server, "250 OK", *key)

    async def handle_QUIT(self, server, session, envelope):
        return self._reply(server, "221 Bye", "QUIT")


class _Server(SMTP):
    async def smtp_DATA(self, arg):
        """The fault BEFORE-DATA comes in place of the go-ahead, 354."""
        key = "BEFORE-DATA", self.envelope.rcpt_tos[0].split("@")[0]
        if reply := self.event_handler._reply(self, None, *key):
            await self.push(reply)
        else:
            await super().smtp_DATA(arg)


class _Controller(Controller):
    def factory(self):
        return _Server(self.handler, **self.SMTP_kwargs)


@contextmanager
def closed_port():
    """A port of ours on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@contextmanager
def post_office(app):
    """Have the application's own mailer send to a new server."""
    with closed_port() as port:
        office = PostOffice()
    controller = _Controller(office, hostname="127.0.0.1", port=port, ready_timeout=60)
    controller.start()
    mailer = app.extensions["mail"]
    try:
        with patch.multiple(mailer, server="127.0.0.1", port=port, suppress=False):
            yield office
    finally:
        controller.stop()
