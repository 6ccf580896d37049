FROM python:3.11-slim
WORKDIR /app
COPY requirements.txt .
RUN pip install --no-cache-dir -r requirements.txt && useradd --create-home hco
COPY app.py ./
COPY hco_core hco_core
COPY components components
COPY assets assets
COPY lessons lessons
USER hco
ENV HCO_HOST=0.0.0.0 PORT=8050 NUMBA_CACHE_DIR=/home/hco/kernels
# Importing the app compiles the kernels. On another kind of CPU they are compiled again at the first start.
RUN python -c "import app"
EXPOSE 8050
HEALTHCHECK --start-period=60s CMD python -c "import os, urllib.request as u; u.urlopen('http://127.0.0.1:' + (os.environ.get('HCO_PORT') or os.environ['PORT']) + '/healthz')"
CMD ["python", "app.py"]
