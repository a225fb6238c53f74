"""The process behind `server`. It prints its port, then a line once it is ready."""

import asyncio
import gc
import os
import shutil
import signal
import socket
import sys
import threading
from pathlib import Path
from typing import Any, cast

_FLOWS = ("/admin", "/csrf-token", "/flows", "/flow_runs", "/artifacts")


def main(temporary: bool, port: int) -> None:
    # Ctrl-C, `timeout` and systemd signal the whole group, and the parent needs us while it stops.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.SIG_IGN)
    home = Path(os.environ["PREFECT_HOME"])
    threading.Thread(target=_exit_with_parent, args=(home, temporary), daemon=True).start()
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        sys.exit(f"Port {port}: {os.strerror(error.errno or 0)}. Choose another with --port.")
    # Otherwise the body of every answer waits 40 ms for the header's acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    print(port := listener.getsockname()[1], flush=True)

    os.environ.update(
        PREFECT_API_DATABASE_CONNECTION_URL=f"sqlite+aiosqlite:///{home / 'prefect.db'}",
        PREFECT_API_DATABASE_MIGRATE_ON_START="true",
        PREFECT_API_BLOCKS_REGISTER_ON_START="false",
        PREFECT_API_URL=f"http://127.0.0.1:{port}/api",
        PREFECT_UI_ENABLED=str(not temporary),
        PREFECT_UI_STATIC_DIRECTORY=str(home / "ui"),
        # No page from elsewhere may ask this server to run a deployment.
        PREFECT_SERVER_CORS_ALLOWED_ORIGINS=f"http://127.0.0.1:{port},http://localhost:{port}",
    )
    gc.disable()  # Collecting during the import would add a second and free nothing.
    import uvicorn
    from prefect.server.api import server as api

    if temporary:
        # FastAPI builds each route when a request first passes it, so a flow's own go first.
        routers = sorted(api.API_ROUTERS, key=lambda router: not router.prefix.startswith(_FLOWS))
        cast(Any, api).API_ROUTERS = tuple(routers)
    # Recording task runs takes 50 ms each, and no one will read a temporary server's history.
    app = api.create_app(ephemeral=temporary, webserver_only=temporary)
    gc.freeze()
    gc.enable()
    # The lifespan migrates, and then polls for background work, of which a temporary one has none.
    lifespan = "off" if temporary else "on"
    server = uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan=lifespan))

    async def serve() -> None:
        if temporary:
            await _create_tables()
        serving = asyncio.ensure_future(server.serve([listener]))
        while not (server.started or serving.done()):
            await asyncio.sleep(0.01)
        if server.started:
            print("ready", flush=True)
        await serving

    # Off the main thread uvicorn leaves signals alone, so Ctrl-C reaches only the parent.
    thread = threading.Thread(target=asyncio.run, args=(serve(),))
    thread.start()
    thread.join()
    os._exit(1)


def _exit_with_parent(home: Path, temporary: bool) -> None:
    sys.stdin.buffer.read()
    if temporary:
        shutil.rmtree(home, ignore_errors=True)
    os._exit(0)


async def _create_tables() -> None:
    """As they are now. Prefect's migrations would take ten seconds to reach the same."""
    from prefect.server.database import provide_database_interface
    from sqlalchemy.schema import CreateIndex, CreateTable

    database = provide_database_interface()
    async with (await database.engine()).begin() as connection:
        for table in database.Base.metadata.tables.values():
            await connection.execute(CreateTable(table))
            # Not `create_all`, which fails on an index that Prefect declares twice.
            for index in table.indexes:
                await connection.execute(CreateIndex(index, if_not_exists=True))


if __name__ == "__main__":
    main(sys.argv[1] == "temporary", int(sys.argv[2]))
