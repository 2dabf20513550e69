"""A real SMTP server on a free loopback port."""

import email
import email.policy
import socket

from aiosmtpd.controller import Controller


class MailServer:
    """It is down until `start`. `at_rcpt` and `at_data` map a recipient to the reply that refuses them.

    The recipient "*" is everyone. `at_mail` is the reply that refuses the sender.
    """

    def __init__(self):
        # Bound but not listening: connections are refused, and nobody else is given the port meanwhile.
        self._reserved = socket.socket()
        self._reserved.bind(("127.0.0.1", 0))
        self.port = self._reserved.getsockname()[1]
        self.url = f"smtp://127.0.0.1:{self.port}"
        self.received, self.at_rcpt, self.at_data = [], {}, {}
        self.hang_up_after = set()  # the next message to each of these is taken, but never acknowledged
        self.at_mail, self.at_quit, self.most_per_connection = None, "221 Bye", None
        self.connections = self.recipients_asked = 0
        self._controller = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._reserved.close()
        if self._controller:
            self._controller.stop()

    def start(self, **options):
        """`options` are aiosmtpd's, for TLS and logins."""
        self._reserved.close()
        self._controller = Controller(
            self,
            hostname="127.0.0.1",
            port=self.port,
            server_hostname="localhost",
            ready_timeout=120,
            **options,
        )
        self._controller.start()

    @property
    def recipients(self):
        return sorted(message["To"] for message in self.received)

    async def handle_MAIL(self, server, session, envelope, address, options):
        session.messages = getattr(session, "messages", 0) + 1
        self.connections += session.messages == 1
        if self.most_per_connection and session.messages > self.most_per_connection:
            return "421 4.7.0 Too many messages in this connection"
        if not self.at_mail:
            envelope.mail_from = address
        return self.at_mail or "250 OK"

    async def handle_QUIT(self, server, session, envelope):
        return self.at_quit

    async def handle_RCPT(self, server, session, envelope, address, options):
        self.recipients_asked += 1
        refusal = self.at_rcpt.get(address) or self.at_rcpt.get("*")
        if not refusal:
            envelope.rcpt_tos.append(address)
        return refusal or "250 OK"

    async def handle_DATA(self, server, session, envelope):
        (address,) = envelope.rcpt_tos
        refusal = self.at_data.get(address) or self.at_data.get("*")
        if not refusal:
            self.received.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        if address in self.hang_up_after:
            self.hang_up_after.remove(address)
            server.transport.abort()
        return refusal or "250 OK"
