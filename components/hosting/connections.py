"""Closes idle connections early when there are many. Browsers reopen them as they need them.

Waitress checks every open connection several times for each request, and at its connection limit it accepts
no new visitor. Its only setting against both, a short `channel_timeout`, also cuts off slow downloads.
So this module uses attributes that waitress does not document, and pyproject.toml bounds its version.
"""

from typing import Any

_MANY_CONNECTIONS = 100
_IDLE_AMONG_MANY_S = 5.0  # longer than the usual pause between a visitor's requests
# Beyond this, or near the server's limit, checking an idle connection costs more than opening it again.
_TOO_MANY_CONNECTIONS, _NEARLY_FULL_SHARE = 200, 0.9
_IDLE_WHEN_NEARLY_FULL_S = 0.5


def close_idle_when_crowded(server: Any) -> None:
    """Extends the periodic maintenance of a waitress server. A connection that is in use is left open."""
    close_timed_out = server.maintenance

    def maintenance(now_s: float) -> None:
        close_timed_out(now_s)
        channels = server.active_channels.values()
        is_nearly_full = len(channels) > min(
            _NEARLY_FULL_SHARE * server.adj.connection_limit, _TOO_MANY_CONNECTIONS
        )
        if is_nearly_full or len(channels) > _MANY_CONNECTIONS:
            cutoff_s = now_s - (_IDLE_WHEN_NEARLY_FULL_S if is_nearly_full else _IDLE_AMONG_MANY_S)
            for channel in channels:
                # A request is being received or computed, or its reply is being sent.
                is_in_use = channel.request or channel.requests or channel.total_outbufs_len
                if not is_in_use and channel.last_activity < cutoff_s:
                    channel.will_close = True

    server.maintenance, server.adj.cleanup_interval = maintenance, _IDLE_WHEN_NEARLY_FULL_S
