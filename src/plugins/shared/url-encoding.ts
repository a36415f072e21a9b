export * from '../../core/exchange/url-encoding.js';
