"""Serves an H.264 file as rtsp://127.0.0.1:PORT/clip. For Debian's python3, which has GStreamer's bindings.

With --shared it is one broadcast, as from a camera; otherwise each client gets the file from its start.
"""

import argparse

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstRtspServer", "1.0")
from gi.repository import GLib, Gst, GstRtspServer  # noqa: E402

parser = argparse.ArgumentParser()
parser.add_argument("path")
parser.add_argument("port")
parser.add_argument("login", nargs="*", help="a user and a password")
parser.add_argument("--shared", action="store_true")
arguments = parser.parse_args()
path, port, login = arguments.path, arguments.port, arguments.login
Gst.init(None)
server = GstRtspServer.RTSPServer(address="127.0.0.1", service=port, backlog=128)
factory = GstRtspServer.RTSPMediaFactory()
factory.set_shared(arguments.shared)
factory.set_launch(f'( filesrc location="{path}" ! qtdemux ! h264parse ! rtph264pay name=pay0 pt=96 )')


def refuse_seeks(_factory, media):
    """Each client that joins asks for the start, which would send the broadcast back there."""

    def probe(_pad, info):
        seeking = info.get_query().type == Gst.QueryType.SEEKING
        return Gst.PadProbeReturn.DROP if seeking else Gst.PadProbeReturn.OK

    pad = media.get_element().get_by_name("pay0").get_static_pad("src")
    pad.add_probe(Gst.PadProbeType.QUERY_UPSTREAM, probe)


if arguments.shared:
    factory.connect("media-configure", refuse_seeks)
if login:
    token, auth, permissions = (
        GstRtspServer.RTSPToken(),
        GstRtspServer.RTSPAuth(),
        GstRtspServer.RTSPPermissions(),
    )
    token.set_string("media.factory.role", "user")
    auth.add_basic(GstRtspServer.RTSPAuth.make_basic(*login), token)
    server.set_auth(auth)
    for permission in ("media.factory.access", "media.factory.construct"):
        permissions.add_permission_for_role("user", permission, True)
    factory.set_permissions(permissions)
server.get_mount_points().add_factory("/clip", factory)
server.attach(None)
GLib.MainLoop().run()
