"""The web server of the app. Only this folder imports Starlette and Uvicorn."""
