# From the root of the checkout: docker build -f docker/Dockerfile -t yugate .

FROM node:24-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY tsconfig.json ./
COPY scripts scripts
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:24-slim
ENV NODE_ENV=production
# These are variables, so that the metrics stay on when another config is mounted over /etc/yugate.
ENV SHENYU_METRICS_ENABLED=true SHENYU_METRICS_PROPS_JVM_ENABLED=true
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json LICENSE ./
COPY docker/application.yml /etc/yugate/application.yml
RUN ln -s /app/dist/main.js /usr/local/bin/yugate && install -d -o node -g node /var/lib/yugate
# The user "node", by number, so that Kubernetes can check runAsNonRoot.
USER 1000:1000
EXPOSE 9195 8090
HEALTHCHECK --interval=10s --timeout=5s --start-period=20s CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.SERVER_PORT ?? 9195}/actuator/health`).then((reply) => process.exit(reply.ok ? 0 : 1), () => process.exit(1))"]
ENTRYPOINT ["node", "/app/dist/main.js"]
CMD ["start", "--config", "/etc/yugate/application.yml"]
